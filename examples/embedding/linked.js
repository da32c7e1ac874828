const byDistance = document.getElementById("by-distance");
const byDate = document.getElementById("by-date");

// Both plots have the delay on their y axis. Following only the reader's moves keeps them from echoing each other.
function follow(leader, follower) {
  leader.addEventListener("ssv-view", ({ detail: { view, cause } }) => {
    if (cause === "user") follower.setView({ yMin: view.yMin, yMax: view.yMax });
  });
}
follow(byDistance, byDate);
follow(byDate, byDistance);

// In place of zooming into the pie, fly to its representative flight in the other plot.
byDistance.addEventListener("ssv-click", (event) => {
  event.preventDefault();
  const { date, delay } = event.detail.mark.row;
  byDate.setView({ x: date, y: delay, level: 4 }, { animate: true });
});
