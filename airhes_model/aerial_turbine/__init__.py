"""Two wind turbines under a blimp, after Martinez, McIsaac and Thayer."""
