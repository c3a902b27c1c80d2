import { BROADCASTS } from "./broadcasts";
import { CORRECTIONS } from "./corrections";
import { MEASUREMENTS } from "./measurements";
import { REQUESTS } from "./requests";

export const RXM: typeof BROADCASTS & typeof CORRECTIONS & typeof MEASUREMENTS & typeof REQUESTS = {
  ...BROADCASTS,
  ...CORRECTIONS,
  ...MEASUREMENTS,
  ...REQUESTS,
};
