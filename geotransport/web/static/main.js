// Each module watches the state and draws its own part. The frame goes first, as the map needs its size.

import "./frame.js";
import "./solving.js";
import "./summary.js";
import "./what-ifs.js";
import "./map.js";
import "./gestures.js";
import "./sites.js";
import "./lanes.js";
import "./settings.js";
import "./front.js";
import "./studies.js";
import "./scenarios.js";
import "./data.js";
import "./notes.js";
import "./corrections.js";
import "./downloads.js";
import "./welcome.js";
import { adopt, open } from "./opening.js";
import { ask } from "./server.js";
import { state, update } from "./state.js";
import { isReload, offerNewer, restore } from "./storage.js";

const [start, kept] = await Promise.all([ask("/page/start"), restore()]);
update({ ...kept, start });

// What `serve` was given is opened, unless the kept work is on that very input, or this is a reload after it.
const { opening, opening_key: key } = start;
if (opening && key !== state.work?.key && !(isReload && key === state.openingKey)) {
  const { opened, ...input } = opening;
  update({ openingKey: key });
  opened ? adopt({ ...input, key }, opened) : open({ ...input, key });
} else offerNewer();
