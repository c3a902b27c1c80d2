import { encode } from "../protocol/encode";
import { encodeUbx } from "../protocol/ubx/encode";
import { protocolsOn } from "./behaviour";
import type { Memory } from "./config/memory";

const NOTICE_BIT = 4;
const NOTICE_TYPE = 2;
const CHIPS = { 7: " UBX-G70xx  ", 8: "UBX-M8030", 9: "UBX 9", 10: "UBX 10" };

/** The notices with which a receiver starts, in the protocols that CFG-INF chooses. */
export function bootBanner({ model, port, ram }: Memory): Buffer[] {
  const { generation, version } = model;
  const lines = [
    `u-blox ${generation === 7 ? "ag" : "AG"} - www.u-blox.com`,
    `HW ${CHIPS[generation]} ${version.hwVersion}`,
    generation === 7 ? `ROM CORE ${version.swVersion} Jun 27 2012 17:43:52` : version.swVersion,
    ...version.extension,
    "ANTSUPERV=AC SD PDoS SR",
    "ANTSTATUS=OK",
  ];
  const talker = generation === 7 ? "GP" : "GN";
  return protocolsOn(ram, port, "OUT")
    .filter((protocol) => ram.get(`INFMSG-${protocol.toUpperCase()}_${port}`) & NOTICE_BIT)
    .flatMap((protocol) =>
      lines.map((text) =>
        protocol === "ubx"
          ? encodeUbx("INF-NOTICE", { str: text })
          : encode("TXT", { talker, numMsg: 1, msgNum: 1, msgType: NOTICE_TYPE, text }),
      ),
    );
}
