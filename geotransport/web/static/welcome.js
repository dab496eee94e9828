// The ways to start: files, pasted cells, an example, an empty map, or the work of another tab.

import { byId, element, fill } from "./dom.js";
import { addToStudy, onFiles, open, withFiles } from "./opening.js";
import { ask, tell } from "./server.js";
import { state, update, watch } from "./state.js";
import { recent, takeUp } from "./storage.js";
import { sure } from "./sure.js";

/** What each example needs besides its files. @type {Record<string, Partial<Input>>} */
const EXAMPLES = {
  seasons: {
    periods: true,
    presets: { "settings.rates.rate": 0.2, "settings.rates.inbound_rate": 0.07, "settings.rules.choose": 1 },
  },
  intermodal: { presets: { "settings.vehicle.name": "articulated", "settings.vehicle.unit_kg": 1000 } },
  wholesaler: {
    presets: {
      "settings.currency": "GBP",
      "settings.local_km": 2,
      "settings.vehicle.name": "van",
      "settings.vehicle.capacity": 90,
      "settings.rates.truck_rate": 0.9,
      "settings.rates.inbound_rate": 0.002,
      rounds: { round_cost: 60, shift_hours: 9, stop_minutes: 15, delivery_days: 5 },
    },
  },
};

/** On a study, files add to it where it lacks a side, and otherwise the user says what they are. @param {Input} input */
function take(input) {
  const { work, isChoosingInput } = state;
  if (!work || isChoosingInput) return open(input);
  const lacks = (role) => work.data.sites.every((site) => site.role !== role);
  if (lacks("supplier") || lacks("recipient")) return addToStudy(input);
  tell(`What is ${input.name}?`, {
    "A new study": () => open(input),
    "More for this one": () => addToStudy(input),
    "Today's flows": () => open({ ...input, purpose: "today" }),
  });
}

const takeText = (text) => withFiles([new File([text], "Pasted cells")], take);

byId("choose-files").onclick = onFiles(byId("files"), take);
byId("paste").onsubmit = (event) => {
  event.preventDefault();
  takeText(byId("pasted").value);
};
byId("start-empty").onclick = () => open({ name: "New study", files: [] });
for (const choice of byId("examples").querySelectorAll("button")) {
  const { example = "", name = "" } = choice.dataset;
  choice.onclick = () =>
    ask(`/page/examples/${example}`).then(
      (files) => open({ name, files, ...EXAMPLES[example] }),
      (error) => tell(error.message),
    );
}

watch(
  ({ work, isChoosingInput, start }) => [start && (!work || isChoosingInput)],
  async (isShown) => {
    const others = isShown ? await recent() : [];
    const choices = others.map((other) => {
      const onclick = () => {
        takeUp(other);
        update({ isChoosingInput: false });
      };
      const when = new Date(other.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      return element("button", { onclick }, other.work.name, element("span", {}, when));
    });
    const title = element("h3", {}, "Or go on with the work of another tab");
    fill(byId("recent"), others.length > 0 && [title, element("div.choices.card", {}, choices)]);
  },
);

addEventListener("paste", ({ target, clipboardData }) => {
  const text = clipboardData?.getData("text/plain") ?? "";
  const isForControl = target instanceof Element && target.closest("input, textarea, dialog");
  if (!isForControl && text.trim().includes("\n")) takeText(text);
});
const hasFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  withFiles(sure(event.dataTransfer).files, take);
});
