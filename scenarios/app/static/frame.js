// What concerns the whole page: the red bar for a silent server.

export function render({ model }) {
  watchHeartbeat(model);
}

function watchHeartbeat(model) {
  let heardAt = Date.now(); // The wall clock goes on while the computer sleeps.
  const check = () => document.body.classList.toggle("silent", Date.now() - heardAt > model.silence_ms);
  model.on("beats", () => {
    heardAt = Date.now();
    check();
  });
  setInterval(check, model.silence_ms / 8);
  document.addEventListener("visibilitychange", check);
}
