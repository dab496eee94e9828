// What the server sends and the page holds. The study is that of geotransport/web/study.py.

type Role = "supplier" | "recipient" | "depot";
/** A number, or text for the server's reader to make sense of. */
type Cell = number | string | null;
type Position = { lon: number; lat: number };
type Ends = { from: string[]; to: string[] };

interface Site {
  id: string;
  name: string;
  role: Role;
  quantity?: Cell;
  unlimited?: boolean;
  lat?: Cell;
  lon?: Cell;
  matched?: string | null;
  product?: string | null;
  town?: string | null;
  address?: string | null;
  postcode?: string | null;
  country?: string | null;
  region?: string | null;
  candidate?: boolean;
  fixed_cost?: Cell;
  vehicle?: string | null;
  closed?: boolean;
  added?: boolean;
  doubt?: string | null;
}

interface Vehicle {
  name: string;
  capacity: number | null;
  unit_kg: number | null;
  return_empty: boolean;
  load_factor?: number | null;
  empty_running?: number | null;
}

interface Rules {
  max_km: number | null;
  max_hours: number | null;
  service?: string[];
  max_changes: number | null;
  co2_cap_kg: number | null;
  choose: number | null;
  single_source: boolean;
  whole_trucks: boolean;
  meet_demand: boolean;
  maximise: boolean;
}

interface Rates {
  rate: number;
  truck_rate: number | null;
  inbound_rate: number | null;
  carbon_price: number;
  fuel_surcharge?: number;
}

interface Settings {
  currency: string;
  rates: Rates;
  country: string | null;
  roads: "builtin" | "straight";
  local_km: number;
  pace?: "truck" | "car" | null;
  other_lanes: boolean;
  vehicle: Vehicle;
  fleet: Vehicle[];
  accounting: "trips" | "per-lane";
  rules: Rules;
  distance_unit?: "km" | "mi" | null;
  unit_name?: string | null;
}
/** What is shown in another unit than it is stored in. */
type Measure = "distance" | "rate" | "share";

interface Study {
  sites: Site[];
  settings: Settings;
  lanes: (Ends & { columns: Record<string, Cell | Cell[]> }) | null;
  current_flows: (Ends & { units: number[] }) | null;
  barred: [from: string, to: string][];
  time_limit_s: number | null;
  rounds?: RoundOptions | null;
  freight?: Freight | null;
  calendar?: object | null;
}

interface Freight {
  rates: { count: number; columns: { source: string | string[] } } | null;
  fitted: object | null;
  deliveries: object | null;
}

interface RoundOptions {
  round_cost?: number;
  max_stops?: number | null;
  shift_hours?: number | null;
  stop_minutes?: number;
  days?: number | null;
  delivery_days?: number | null;
}

type Change =
  | { kind: "add"; site: Site }
  | { kind: "remove"; id: string }
  | { kind: "edit"; id: string; values: Partial<Site> }
  | { kind: "bar" | "allow"; from: string; to: string }
  | { kind: "set"; path: StudyPath; value: unknown };

/** From geotransport/web/findings.py. */
interface Findings {
  remarks: string[];
  tables: { title: string; columns: string[]; rows: string[][]; text_columns: number }[];
  pictures: Record<string, string>;
  warnings?: string[];
  basis?: string;
  opened?: Site[];
}

interface DepotOptions {
  anywhere: boolean;
  choose: number | null;
  objective: string;
  rounds: boolean;
  supply?: number | null;
  through?: boolean;
  fixed_cost?: number;
  draws?: number | null;
  demand_spread?: number | null;
  rate_spread?: number | null;
}

type Paths<T> = {
  [K in keyof T & string]:
    | K
    | (T[K] extends unknown[] ? never : T[K] extends object ? `${K}.${Paths<T[K]>}` : never);
}[keyof T & string];
/** Such as "settings.rules.max_km". */
type StudyPath = Paths<Study>;

type SiteResult = { id: string; open: boolean; moved: number; unmet: number; unused: number };
type Flow = {
  from: string;
  to: string;
  units: number;
  km: number | null;
  km_source: string;
  hours: number | null;
  cost: number;
  mode?: string;
  product?: string | null;
};
type Plan = { status: string; settings: Settings; sites: SiteResult[]; flows: Flow[] };
type Figure = { label: string; value: string; unit: string; note: string; is_alert?: boolean };

interface Comparison {
  totals: string;
  remarks: string[];
  caveats: string[];
  is_like_for_like: boolean;
  deltas: Record<string, { text: string; sign: number } | undefined>;
  changes: { origin: string; destination: string; how: string; before: number; after: number }[];
  change_count: number;
}

/** From geotransport/web/views.py. */
interface View {
  headline: string;
  proof: string;
  figures: Figure[];
  basis: string;
  assumptions: string[];
  credits: string;
  warnings: string[];
  labels: Record<string, string>;
  found: Site[];
  map: Drawing | null;
  diagram: string | null;
  baseline: Comparison | null;
  today: Comparison | null;
  trial: Comparison | null;
  no_baseline: string | null;
  details: Record<string, Findings>;
}

interface DrawnSite extends Position {
  id: string;
  name: string;
  label: string;
  role: Role;
  size: number;
  share_stocked?: number;
  share_left: number;
  closed: boolean;
  far?: boolean;
  color: string | null;
  caption: string;
  details: string[];
}
type DrawnLane = {
  from: string;
  to: string;
  units: number;
  line: number[];
  details: string[];
  mode?: string;
};
type Pattern = {
  mode: string;
  label: string;
  dashes: number[];
  dotted: boolean;
  tie: number;
  beat: number[];
};
type Scale = { site: number; recipient: number; lane: number; count: number; stock?: number };
type Frame = { label: string; summary: string; units: number[]; moved: number[] } & {
  left: Record<number, number>;
  stock: Record<number, number>;
  far?: Record<number, number>;
};
type Periods = { frames: Frame[]; scale: Omit<Scale, "count"> };
/** From geotransport/render/report/payload.py. */
type Drawing = {
  steps_per_deg: number;
  scale: Scale;
  sites: DrawnSite[];
  lanes: DrawnLane[];
  modes?: Pattern[];
  periods?: Periods;
  lane_key?: string;
  in_miles?: true;
  left_out: string;
};
type Level = { bounds: [west: number, south: number, east: number, north: number] };
type Named = [name: string, lon: number, lat: number];
type Basemap = { steps_per_deg: number; centre: number; levels: Level[]; countries: Named[]; towns: Named[] };

type Town = Position & { name: string };
type Place = Town & { region: string | null; country: string; population: number; near?: string | null };
type Notice = { code: string; message: string; sites?: string[] };
type Fault = {
  message: string;
  code?: string;
  cause?: string;
  remedy?: string;
  site?: string | null;
  file?: number | null;
  sheet?: number | null;
  row?: number | null;
};
type Sheet = { title: string | null; rows: (number | string)[][] };
type Upload = { name: string; base64?: string; sheets?: Sheet[] };
type Refused = {
  problems: Fault[];
  sheets?: (Sheet[] | null)[] | null;
  tables?: ReadTable[];
  warnings?: Notice[];
};
type ReadTable = {
  label: string;
  kind: string;
  roles: string[];
  columns: { header: string; role: string; sample: string }[];
};
interface Opened {
  study: Study;
  baseline: Study | null;
  data?: Study | null;
  scenarios?: { name: string; changes: Change[] }[];
  warnings: Notice[];
  notes: string[];
  tables: ReadTable[];
  history: Findings | null;
  has_more: boolean;
}
type Ramp = { breaks: number[]; colors: string[] };
type FrontPoint = {
  cost: number;
  co2_kg: number;
  status: string;
  cost_per_tonne: number | null;
  co2_cap_kg: number | null;
};

interface Opportunities {
  towns: (Town & { saving: number; exact: boolean })[];
  min_population: number;
  against: "study" | "best town";
  view: Ramp & {
    bounds: Ramp;
    gain: string[];
    areas: { color: number; rings: [lon: number, lat: number][][] }[];
    is_proven: boolean;
    caveats: string[];
  };
}

/** The answer of each job. */
interface Jobs {
  "/page/studies": Opened;
  "/page/plans": { plan: Plan; view: View };
  "/page/downloads": Blob;
  "/page/findings": Findings;
  "/api/v1/fronts": { points: FrontPoint[]; remarks: string[] };
  "/api/v1/opportunities": Opportunities;
}
type Outcome<Answer> = { answer?: Answer; error?: Error & Refused; isCancelled?: boolean };

type Answer<Path> = Path extends keyof Answers
  ? Answers[Path]
  : Path extends `/page/examples/${string}`
    ? Upload[]
    : Path extends `/${string}/places?${string}`
      ? Place[]
      : Path extends `/page/jobs/${string}`
        ? { text: string; share: number | null } | null
        : unknown;
type Answers = { "/page/start": Start; "/page/basemap": Basemap; "/page/numbers": (number | null)[][] };

/** The reader's options. */
interface Reading {
  columns?: Record<string, string[]>;
  decimal?: string | null;
  encoding?: string | null;
  date_order?: string | null;
  headroom?: number;
  max_left_out?: number;
  periods?: boolean;
  period_length?: string | null;
}

interface Input extends Reading {
  name: string;
  files: Upload[];
  beside?: Study;
  settings?: Settings;
  key?: string;
  /** Unless it is a new study: today's flows, more for the open study, or that study's own files. */
  purpose?: "today" | "more" | "again";
  /** Values to set in the study, by their paths. */
  presets?: Record<string, unknown>;
  /** What was said of the files before their cells were corrected. */
  warnings?: Notice[];
}

interface Start {
  opening: (Input & { opened?: Opened }) | null;
  opening_key: string;
  streets: string | null;
  has_geocoder: boolean;
  vehicles: string[];
  most_bytes: number;
  columns: { key: keyof Site; kind: "text" | "number" | "switch"; hint: string; roles: Role[] }[];
}

interface Work {
  /** It names one opening. */
  key: string;
  name: string;
  data: Study;
  study: Study;
  baseline: Study | null;
  scenarios: { name: string; study: Study }[];
  /** The id of the trial depot. */
  trial: string | null;
  /** What takes back the depots that were last tried from an answer. */
  untry?: Change[];
  warnings: Notice[];
  flowWarnings?: Notice[];
  notes: string[];
  decimal?: string | null;
  /** The request that read the files, as JSON. */
  source: Blob | null;
  read:
    | (Pick<Opened, "study" | "tables" | "history"> & {
        hasMore: boolean;
        options: Reading;
        fileWarnings: Notice[];
      })
    | null;
}
type Recent = { time: number; isNewer: boolean; work: Work };
type Apply = (label: string, edit: (study: Study) => Study, changes?: Partial<Work>) => void;
type Solved = { work: Work; plan: Plan; view: View };
type Correcting = { input: Input; sheets: Sheet[][]; problems: Fault[]; tables: ReadTable[] };
type DepotKind = { role: Role; quantity: number | null; unlimited: boolean; fixed_cost: number };

interface State {
  work: Work | null;
  past: { label: string; work: Work }[];
  future: { label: string; work: Work }[];
  correcting: Correcting | null;
  solved: Solved | null;
  failure: { problems: Fault[]; isCancelled?: boolean } | null;
  isSolving: boolean;
  selected: string | null;
  placing: string | null;
  depot: DepotKind | null;
  isChoosingInput: boolean;
  isTrying: boolean;
  prefersToday: boolean;
  adding: Role | null;
  tab: Tab;
  start: Start | null;
  openingKey: string | null;
}

/** A setting has a `path` in the study, or its own `get` and `set`. `blank` stands for an empty box. */
interface ControlSpec {
  path?: StudyPath;
  get?(study: Study): unknown;
  set?(study: Study, value: unknown): Study;
  hint?: string;
  placeholder?: string;
  blank?: Cell;
  choices?(study: Study): Record<string, string>;
  isShown?(study: Study): unknown;
  measure?: Measure;
  apply?: Apply;
}

interface FileSpec {
  about(study: Study): [hint: string, isRemovable: boolean];
  use(input: Input): void;
  without(study: Study): Study;
  /** What else in the work goes with it. */
  alongside?: Partial<Work>;
}
