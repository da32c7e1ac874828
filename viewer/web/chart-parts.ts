import type { Api } from "./data/api";
import type { Sieve } from "./data/sieve";
import type { Match, Meta, Row } from "./data/types";
import type { Density } from "./density/density";
import type { Sighting } from "./draw/layer";
import type { Emit, VisibleMark } from "./events";
import type { Inquiry } from "./inquiry";
import type { Categories } from "./look/categories";
import type { Look } from "./look/look";
import type { Shell } from "./ui/shell";
import type { Navigation } from "./view/navigation";
import type { Plane } from "./view/plane";

/** What the code that answers the reader's input may use of a chart. */
export interface ChartParts {
  readonly api: Api;
  readonly shell: Shell;
  readonly emit: Emit;
  readonly inquiry: Inquiry;
  readonly meta: Meta;
  /** The filter, as it applies to this build. */
  readonly sieve: Sieve;
  readonly plane: Plane;
  readonly look: Look;
  /** Absent until the element has a size. */
  readonly navigation: Navigation | undefined;
  /** Absent if the build has none, or the spec hides it. */
  readonly density: Density | undefined;
  /** The dimensions' keys that the marks or the density are coloured by, if they are. */
  readonly categories: Categories | undefined;
  readonly isAtRest: boolean;
  readonly hasAllMarks: boolean;
  /** The marks whose boxes meet the view, the most important first. */
  sightings(): Sighting[];
  describe(sighting: Sighting): VisibleMark;
  /** Rings the place of a row, or of none. */
  pointOut(row: Row | undefined): void;
  /** Asks for a new frame. */
  invalidate(): void;
}

/** What the panels, which outlast a chart, may use of their element. */
export interface Host {
  readonly inquiry: Inquiry;
  chart(): ChartParts | undefined;
  settled(): Promise<void>;
  flyTo(match: Match): Promise<void>;
}
