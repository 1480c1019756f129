"""The paper's control: a fixed height, and wind thresholds."""

from dataclasses import dataclass

from airhes_model.basics import Floats

from ..engine.policy import Orders, Outlook, Rules


@dataclass(frozen=True)
class Threshold:
    """Come down above the cut-out wind Vd, below the cut-in wind Vr, and in freezing cloud.

    The plant goes up again when the wind has been well inside the two for a time.

    Parameters
    ----------
    rules
        The thresholds and settings: a scenario's `control` table.
    """

    rules: Rules

    def height_m(self, outlook: Outlook) -> Floats:
        """The height to seek, in m. Override this to keep the thresholds and choose the height.

        Parameters
        ----------
        outlook
            The weather ahead, and the plant's state at its start.
        """
        return self.rules.height_m

    def orders(self, outlook: Outlook) -> Orders:
        """When to come down, when to stay down, and what height to seek.

        Parameters
        ----------
        outlook
            The weather ahead, and the plant's state at its start.
        """
        rules = self.rules
        height_m = outlook._steered_m or self.height_m(outlook)
        flight = outlook.fly(height_m)
        wind = flight.air.wind_speed_m_s
        come_down = {"high_wind": wind > rules.vd_m_s, "low_wind": wind < rules.vr_m_s}
        if rules.avoid_frost:
            come_down["icing"] = flight.freezing
        margin, hold_h = (rules.relaunch_margin_m_s, rules.relaunch_hold_h) if outlook.launches else (0.0, 0.0)
        marginal = (wind > rules.vd_m_s - margin) | (wind < rules.vr_m_s + margin * (rules.vr_m_s > 0))
        return Orders(height_m, come_down, {"relaunch_wait": marginal}, hold_h)
