// Every change of the study, or of what it is compared with, is solved.

import { withSites } from "./edits.js";
import { Job } from "./server.js";
import { opened, update, watch } from "./state.js";
import { casesFor, inEveryCase } from "./work.js";

const job = new Job("Planning");

export async function solve() {
  const work = opened();
  update({ isSolving: true });
  const { answer, error, isCancelled } = await job.run("/page/plans", {
    ...casesFor(work),
    trial: work.trial,
  });
  if (error || isCancelled)
    update({ failure: { problems: error?.problems ?? [], isCancelled }, isSolving: false });
  if (!answer) return;
  if (!answer.view.found.length)
    return update({ solved: { work, ...answer }, failure: null, isSolving: false });

  // Towns that the server has just found become part of each case that lacks them, which is then solved again.
  const found = answer.view.found.map(({ id, lat, lon, matched, doubt }) => ({
    id,
    lat,
    lon,
    matched,
    doubt,
  }));
  const asked = new Map(work.study.sites.map((site) => [site.id, site]));
  /** @param {Study} study */
  function located(study) {
    const own = new Map(study.sites.map((site) => [site.id, site]));
    const isAsked = ({ id }) =>
      ["lat", "lon", "town"].every((key) => own.get(id)?.[key] === asked.get(id)?.[key]);
    return withSites(study, new Map(found.filter(isAsked).map((site) => [site.id, site])));
  }
  update({ work: inEveryCase(opened(), located) });
}

watch(
  ({ work }) => [work?.study, work?.baseline, work?.data, work?.trial],
  (study) => study && solve(),
);
