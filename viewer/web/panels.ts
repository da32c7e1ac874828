import type { Host } from "./chart-parts";
import { ChartPanel } from "./charts/chart-panel";
import { Player } from "./charts/player";
import { Listing } from "./table/listing";
import { SelectionCount } from "./table/selection-count";
import { Chips } from "./ui/chips";
import { Search } from "./ui/search";
import type { Shell } from "./ui/shell";
import type { Cause } from "./view/navigation";

/** All that stands around the canvas and answers questions. It outlasts a build, and follows the inquiry. */
export class Panels {
  readonly selection: SelectionCount;
  private readonly listing: Listing;
  private readonly charts: ChartPanel;
  private readonly chips: Chips;
  private readonly search: Search;
  private readonly player: Player;

  constructor(
    private readonly shell: Shell,
    private readonly host: Host,
  ) {
    const { inquiry } = host;
    this.selection = new SelectionCount(host);
    this.listing = new Listing(shell.stage, host, this.selection.summary);
    this.charts = new ChartPanel(shell.charts, host);
    this.chips = new Chips(shell.chips);
    this.search = new Search(shell.search, host);
    this.player = new Player(host);
    for (const name of ["charts", "table"] as const) {
      shell.toggles[name].addEventListener("click", () =>
        inquiry.setControls({ [name]: !inquiry.controls[name] }, "user"),
      );
    }
  }

  get isLoading(): boolean {
    return this.charts.isLoading || this.selection.summary.isLoading || this.listing.isLoading;
  }

  /** `cause` is that of a change to the controls. */
  update(cause: Cause = "api"): void {
    const chart = this.host.chart();
    this.shell.setControls(this.host.inquiry.controls);
    this.charts.update();
    this.selection.update();
    this.listing.update();
    this.chips.update(chart);
    this.search.update();
    this.player.update(cause);
  }
}
