const plot = document.querySelector("ssv-plot");
const dollars = new Intl.NumberFormat("en", { style: "currency", currency: "USD" });
let newestRequest = 0;

function show(figures) {
  for (const output of document.querySelectorAll("output")) output.value = figures[output.id] ?? "–";
}

// Without bounds, a selection is the whole plot.
async function fetchFigures() {
  const query = new URLSearchParams({ filter: JSON.stringify(plot.getFilter()) });
  const reply = await fetch(`${plot.getAttribute("src")}/v1/selection?${query}`);
  if (!reply.ok) return {};
  const { count, measures } = await reply.json();
  if (count === 0) return { orders: "0" };
  const revenue = measures["sum(total)"];
  return {
    orders: count.toLocaleString("en"),
    revenue: dollars.format(revenue),
    average: dollars.format(revenue / count),
  };
}

async function refresh() {
  const request = ++newestRequest;
  const figures = await fetchFigures().catch(() => ({}));
  if (request === newestRequest) show(figures);
}

// `ssv-load` also fires after each update of the plot.
plot.addEventListener("ssv-load", refresh);
plot.addEventListener("ssv-filter", refresh);
