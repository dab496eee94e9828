// The page's elements, and the parts of Leaflet that its own types leave out.

import "leaflet";

declare global {
  /** The controls of index.html. Any other id is a plain element. */
  type Controls = Record<
    | "study-name"
    | "files"
    | "depot-quantity"
    | "depot-fixed"
    | "opportunity"
    | "tiles"
    | "site-filter"
    | "lane-filter"
    | "picker-name"
    | "more-files"
    | "trying"
    | "depot-count"
    | "scenario-name",
    HTMLInputElement
  > &
    Record<
      | "undo"
      | "redo"
      | "open"
      | "download"
      | "save"
      | "back"
      | "choose-files"
      | "warnings"
      | "pin"
      | "revert"
      | "unpin"
      | "depot-town"
      | "fit"
      | "tab-sites"
      | "tab-lanes"
      | "tab-settings"
      | "tab-front"
      | "tab-notes"
      | "add-site"
      | "more-sites"
      | "find-front"
      | "drop-corrections"
      | "read-again",
      HTMLButtonElement
    > &
    Record<"pasted", HTMLTextAreaElement> &
    Record<"depot-role" | "depot-where", HTMLSelectElement> &
    Record<"depot-question", HTMLFormElement> &
    Record<"picker" | "details" | "corrections" | "picture" | "scenarios", HTMLDialogElement>;
  type ElementWithId<Id> = Id extends keyof Controls ? Controls[Id] : HTMLElement;
  type ElementOf<Tag> = Tag extends `${infer Name}.${string}`
    ? ElementOf<Name>
    : Tag extends keyof HTMLElementTagNameMap
      ? HTMLElementTagNameMap[Tag]
      : HTMLElement;
  /** The browser turns whatever is assigned to a text property into text. */
  type Properties<Made> = {
    [K in keyof Made as string extends K ? never : K]?: string extends Made[K] ? Cell | boolean : Made[K];
  };
  type Child = Node | string | number | boolean | null | undefined;
  type Children = (Child | Child[])[];
  type Listener<Type extends keyof PlanMapEvents> = (event: PlanMapEvents[Type]) => void;
  type AskOptions = { signal?: AbortSignal; as?: string };
  type MapOptions = { legend?: HTMLElement; headroom?: number };
  type Shape = (points: L.LatLng[][], options: L.PolylineOptions) => L.Layer;
  type Tab = "sites" | "lanes" | "more" | "settings" | "depots" | "rounds" | "front" | "data" | "notes";

  type Sizes = ReturnType<typeof sizing>;
  type SiteLook = Pick<DrawnSite, "role"> & Partial<DrawnSite>;
  type SiteOptions = L.PathOptions & { site: DrawnSite; radiusNow(): number; nudgeNow(): number };
  type ArrowOptions = L.PolylineOptions & {
    lane: DrawnLane;
    weight: number;
    sideOffset: number;
    pattern?: Pattern;
    gapNow(): number;
  };
  type LaneMark = L.Polyline & { own: { lane: DrawnLane; color?: string }; trail?(): L.Point[][] };
  type Marks = { siteMarks: SiteMark[]; laneMarks: LaneMark[]; isDense: boolean; basemap: Basemap | null };

  interface PlanMapEvents {
    siteclick: { site: DrawnSite; latlng: L.LatLng };
    laneclick: { lane: DrawnLane; latlng: L.LatLng };
    barclick: { from: string; to: string; latlng: L.LatLng };
    mapclick: { latlng: L.LatLng };
    tilesfailed: { message: string };
  }

  interface Window {
    planMap: PlanMap;
  }

  /** Set where the map's scripts are joined. */
  const TILE_ORIGIN: string;
}

declare module "leaflet" {
  interface Evented {
    on<Type extends keyof PlanMapEvents>(type: Type, listener: Listener<Type>): this;
  }
  interface Path {
    _renderer: { _drawing: boolean; _ctx: CanvasRenderingContext2D };
    _project(): void;
    _containsPoint(point: Point): boolean;
  }
  interface CircleMarker {
    _latlng: LatLng;
    _point: Point;
    _radius: number;
    _updateBounds(): void;
    _empty(): boolean;
  }
  interface Polyline<T, P> {
    _rings: Point[][];
    _parts: Point[][];
  }
}
