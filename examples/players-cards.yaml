apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: players-cards
spec:
  data:
    files: [data/synthetic-players.parquet]
    keyField: name
  layout:
    xAxis: {field: shooting, title: Shooting}
    yAxis: {field: defending, title: Defending}
    importance: {field: wage, order: desc}
  marks:
    cluster:
      mode: custom
      fields: [name, position, rating]
      config: {width: 150, height: 76}
      custom: &card |
        (context, {row, width, height, theme, format}) => {
          const color = theme.colors[["Defender", "Forward", "Midfielder", "Keeper"].indexOf(row.position)];
          const [top, middle] = [height - 64, height - 34];
          context.beginPath();
          context.roundRect(3, top, width - 6, 60, 10);
          context.fillStyle = theme.surface;
          context.fill();
          context.strokeStyle = color;
          context.stroke();

          context.beginPath();
          context.arc(30, middle, 18, 0, 2 * Math.PI);
          context.fillStyle = color;
          context.fill();

          const write = (text, x, y, font, fill) => {
            context.font = `${font} ${theme.font}`;
            context.fillStyle = fill;
            context.fillText(text, x, y);
          };
          context.textBaseline = "middle";
          write(row.name, 56, middle - 14, "600 12px", theme.text);
          write(row.position, 56, middle + 1, "11px", theme.muted);
          write(format("wage", row.wage), 56, middle + 15, "11px", theme.muted);
          context.textAlign = "center";
          write(row.rating, 30, middle + 1, "700 16px", theme.background);
        }
    hover:
      rankList: {topK: 3, custom: *card, width: 150, height: 68, orientation: horizontal}
      boundary: convexHull
  config:
    title: The best-paid football players
    subtitle: Synthetic data
    columns: [{field: wage, format: "$,"}]
    width: 1100
    height: 560
