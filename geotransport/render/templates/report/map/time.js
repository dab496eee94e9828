// The control for time, and a plan as it stands in one period. render/report/periods.py makes its data.

const FRAME_MS = 900;
const TIME_CONTROL_HEIGHT = 45;
const VERBS = { supplier: "ships", depot: "passes on", recipient: "receives" };

/** @param {Drawing} plan @param {Periods} periods @param {Frame} frame @returns {Drawing} */
function inPeriod(plan, periods, frame) {
  const sites = plan.sites.map((site, at) => {
    if (site.closed) return site;
    const [moved, left, stock] = [frame.moved[at], frame.left[at] ?? 0, frame.stock[at] ?? 0];
    const caption = `${VERBS[site.role]} ${formatUnits(moved)}`;
    const rest = [
      left && `${formatUnits(left)} ${site.role === "recipient" ? "unmet" : "unused"}`,
      stock && `${formatUnits(stock)} in stock at its end`,
    ];
    return {
      ...site,
      size: moved + left,
      share_left: left / (moved + left || 1),
      share_stocked: stock / (periods.scale.stock || 1),
      far: Boolean(frame.far?.[at]),
      caption: stock ? `${caption}, holds ${formatUnits(stock)}` : caption,
      details: [[`${frame.label}: ${caption}`, ...rest].filter(Boolean).join(" · "), ...overall(site)],
    };
  });
  const lanes = plan.lanes
    .map((lane, at) => ({
      ...lane,
      units: frame.units[at],
      details: [`${frame.label}: carries ${formatUnits(frame.units[at])}`, ...overall(lane)],
    }))
    .filter((lane) => lane.units);
  return { ...plan, sites, lanes, scale: { ...plan.scale, ...periods.scale } };
}

/** @param {{ details: string[] }} mark */
const overall = ({ details }) => ["In all periods:", ...details];

/** A slider whose first stop is all periods together, and a button that plays them. */
class TimeControl extends L.Control {
  /** @type {Frame[]} */
  #frames = [];
  #slider = Object.assign(document.createElement("input"), { type: "range", min: "0", value: "0" });
  #button = Object.assign(document.createElement("button"), { type: "button" });
  #name = element("b", "");
  #summary = element("span", "");
  #timer = 0;

  /** @param {() => void} onChange */
  constructor(onChange) {
    super({ position: "bottomright" });
    this.onChange = onChange;
    this.#slider.setAttribute("aria-label", "Period");
    this.#slider.oninput = () => {
      this.#play(false);
      onChange();
    };
    this.#button.onclick = () => this.#play(!this.#timer);
    this.#play(false);
  }

  onAdd() {
    const box = element("div", "plan-time", element("div", "", this.#name, " ", this.#summary));
    box.append(this.#button, this.#slider);
    // Or a drag of the slider would drag the map, and its arrow keys would pan it.
    L.DomEvent.disableClickPropagation(box).on(box, "keydown", L.DomEvent.stopPropagation);
    return box;
  }

  onRemove() {
    this.#play(false);
  }

  /** The plan in the chosen period, which stays chosen if the plan has it. @param {Drawing} plan @param {L.Map} map */
  apply(plan, map) {
    const chosen = this.#frames[this.#slider.valueAsNumber - 1]?.label;
    this.#frames = plan.periods?.frames ?? [];
    if (!plan.periods) {
      this.remove();
      return plan;
    }
    if (!this.getContainer()?.isConnected) this.addTo(map);
    const at = this.#frames.findIndex(({ label }) => label === chosen);
    const frame = this.#frames[at];
    Object.assign(this.#slider, { max: this.#frames.length, value: at + 1 });
    this.#name.textContent = frame?.label ?? "All periods";
    this.#summary.textContent = frame?.summary ?? `${this.#frames[0].label} to ${this.#frames.at(-1)?.label}`;
    this.#slider.setAttribute("aria-valuetext", this.#name.textContent);
    return frame ? inPeriod(plan, plan.periods, frame) : plan;
  }

  /** It plays to the last period and stops there. */
  #play(isOn) {
    clearInterval(this.#timer);
    this.#timer = isOn ? window.setInterval(() => this.#step(), FRAME_MS) : 0;
    this.#button.textContent = isOn ? "Pause" : "Play";
    if (isOn) this.#step();
  }

  #step() {
    this.#slider.valueAsNumber = (this.#slider.valueAsNumber % this.#frames.length) + 1;
    if (this.#slider.valueAsNumber === this.#frames.length) this.#play(false);
    this.onChange();
  }
}
