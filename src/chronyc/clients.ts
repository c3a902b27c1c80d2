// The list of clients, which chronyd gives a page at a time.
import { codeOf, GnssError } from "../common/errors";
import { known } from "../common/values";
import { readAddress } from "./address";
import { badReply } from "./answer";
import { query, type Query } from "./queries";
import type { Client, ClientPage } from "./records";
import type { Ask } from "./session";
import { int32s, readAge } from "./wire";

const PER_PAGE = 8;
const MAX_CLIENTS = 65_536;

type Service = "ntp" | "nke" | "command";

/** After the address come hits, drops, four bytes of intervals, and ages: one of each for each service. */
function pageQuery(code: number, format: number, services: Service[]): Query<ClientPage> {
  const [hits, drops, intervals] = [0, 1, 2].map((list) => 20 + 4 * services.length * list);
  const ages = intervals + 4;
  const recordBytes = ages + 4 * services.length;

  function readClient(record: Buffer): Client[] {
    const interval = (index: number): number | undefined =>
      record[intervals + index] === 127 ? undefined : record.readInt8(intervals + index);
    const traffic = services.map((service, index) => [
      service,
      known({
        hits: record.readUInt32BE(hits + 4 * index),
        drops: record.readUInt32BE(drops + 4 * index),
        interval: interval(index),
        limitedInterval: service === "ntp" ? interval(services.length) : undefined,
        age: readAge(record, ages + 4 * index),
      }),
    ]);
    const address = readAddress(record, 0);
    return address ? [{ address, ...Object.fromEntries(traffic) } as Client] : [];
  }

  return query("clients", code, {
    format,
    bytes: 12 + PER_PAGE * recordBytes,
    read: (data) => ({
      tableSize: data.readUInt32BE(0),
      nextIndex: data.readUInt32BE(4),
      clients: Array.from({ length: Math.min(data.readUInt32BE(8), PER_PAGE) }, (_, index) =>
        readClient(data.subarray(12 + index * recordBytes)),
      ).flat(),
    }),
  });
}

export const CLIENT_PAGE = pageQuery(68, 21, ["ntp", "nke", "command"]);
/** Before chrony 4.0. It has no NTS, and cannot leave out quiet clients. */
export const OLD_CLIENT_PAGE = pageQuery(55, 15, ["ntp", "command"]);

export async function listClients(ask: Ask, minPackets: number): Promise<Client[]> {
  try {
    return await readPages(ask, CLIENT_PAGE, minPackets);
  } catch (error) {
    if (codeOf(error) !== "UNSUPPORTED") throw error;
    const all = await readPages(ask, OLD_CLIENT_PAGE, 0);
    return all.filter(({ ntp, command }) => Math.max(ntp.hits, command.hits) >= minPackets);
  }
}

async function readPages(ask: Ask, pages: Query<ClientPage>, minPackets: number): Promise<Client[]> {
  const clients: Client[] = [];
  for (let index = 0; clients.length <= MAX_CLIENTS;) {
    const page = await ask(pages, int32s(index, PER_PAGE, minPackets, 0));
    clients.push(...page.clients);
    if (page.nextIndex >= page.tableSize || page.clients.length < PER_PAGE) return clients;
    if (page.nextIndex <= index) throw badReply("its list of clients runs in a circle");
    index = page.nextIndex;
  }
  throw new GnssError(
    "TOO_MANY_CLIENTS",
    `chronyd lists more than ${MAX_CLIENTS} clients. Set msg.options.minPackets to get only the busy ones.`,
  );
}
