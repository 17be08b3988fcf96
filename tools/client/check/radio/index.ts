import { advertising } from "./advertising.js";
import { DATA_CHECKS } from "./data.js";
import { LINK_CHECKS } from "./link.js";
import { SPEED_CHECKS } from "./speed.js";

export const RADIO_CHECKS = [advertising, ...LINK_CHECKS, ...DATA_CHECKS, ...SPEED_CHECKS];
