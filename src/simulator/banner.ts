import { encode } from "../protocol/encode";
import { encodeUbx } from "../protocol/ubx/encode";
import type { Memory } from "./config/memory";

const NOTICE_BIT = 4;
const NOTICE_TYPE = 2;
const CHIPS = {
  6: " UBX-G60xx  ",
  7: " UBX-G70xx  ",
  8: "UBX-M8030",
  9: "UBX 9",
  10: "UBX 10",
  20: "UBX 20",
};

const BUILD_DATES: Partial<Record<number, string>> = { 6: "Mar 17 2011 16:18:34", 7: "Jun 27 2012 17:43:52" };

/** The notices with which a receiver starts, in the protocols that CFG-INF chooses. */
export function bootBanner({ model, port, ram }: Memory): Buffer[] {
  const { generation, version } = model;
  const lines = [
    `u-blox ${generation <= 7 ? "ag" : "AG"} - www.u-blox.com`,
    `HW ${CHIPS[generation]} ${version.hwVersion}`,
    generation <= 7 ? `ROM CORE ${version.swVersion} ${BUILD_DATES[generation]}` : version.swVersion,
    ...version.extension,
    "ANTSUPERV=AC SD PDoS SR",
    "ANTSTATUS=OK",
  ];
  const talker = generation <= 7 ? "GP" : "GN";
  return ram
    .protocolsOn(port, "OUT")
    .filter((protocol) => ram.get(`INFMSG-${protocol.toUpperCase()}_${port}`) & NOTICE_BIT)
    .flatMap((protocol) =>
      lines.map((text) =>
        protocol === "ubx"
          ? encodeUbx("INF-NOTICE", { str: text })
          : encode("TXT", { talker, numMsg: 1, msgNum: 1, msgType: NOTICE_TYPE, text }),
      ),
    );
}
