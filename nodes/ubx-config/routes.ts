import { UBX_MESSAGES } from "../../src/protocol/ubx/catalogue";
import { allKeys } from "../../src/protocol/ubx/keys/keys";
import { outputMessageNames } from "../../src/protocol/ubx/output-messages";
import type { AdminRoute } from "../shared/admin-routes";

export const ROUTES: AdminRoute[] = [
  {
    access: "read",
    path: "output-messages",
    handle: () => outputMessageNames().map((value) => ({ value, note: UBX_MESSAGES.get(value)?.title })),
  },
  { access: "read", path: "config-keys", handle: allKeys },
];
