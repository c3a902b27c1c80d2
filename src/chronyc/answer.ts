import { GnssError } from "../common/errors";
import type { Query } from "./queries";
import { PROTOCOL_VERSION, type Reply } from "./wire";

const STATUS = {
  ok: 0,
  failed: 1,
  unauthorised: 2,
  invalid: 3,
  noSource: 4,
  noAccess: 10,
  inactive: 15,
  badLength: 19,
};

/** An `opencommands` line replaces this list, so one that named only the missing report would close the others. */
const OPEN_BY_DEFAULT = "activity manual rtcdata smoothing sourcename sources sourcestats tracking".split(
  " ",
);

/** What a reply says, or the error that explains why chronyd would not say it. */
export function readAnswer<T>(query: Query<T>, reply: Reply): T {
  if (reply.version !== PROTOCOL_VERSION)
    throw unsupported(query, `it speaks version ${reply.version} of the protocol, not ${PROTOCOL_VERSION}`);
  if (reply.status !== STATUS.ok) throw refusal(query, reply.status);
  const layout = query.layouts.find(({ format }) => format === reply.format);
  if (!layout) throw unsupported(query, `its reply has the unknown format ${reply.format}`);
  if (reply.data.length < layout.bytes) throw badReply(`its reply to "${query.name}" was cut short`);
  return layout.read(reply.data);
}

export function badReply(what: string): GnssError {
  return new GnssError("BAD_REPLY", `chronyd made no sense: ${what}. Check that this address is chronyd's.`);
}

function unsupported({ name }: Query<unknown>, why: string): GnssError {
  return new GnssError(
    "UNSUPPORTED",
    `This chronyd cannot do "${name}" for this node: ${why}. The node knows chrony 3.2 to 4.9; selectdata needs 4.0.`,
  );
}

function refusal(query: Query<unknown>, status: number): GnssError {
  const { name } = query;
  switch (status) {
    case STATUS.unauthorised: {
      const isReport = query.replyBytes > 0;
      const opened = [...new Set([...OPEN_BY_DEFAULT, name])].join(" ");
      return new GnssError(
        "NOT_AUTHORISED",
        `Not authorised: chronyd takes "${name}" only through its Unix socket, not over UDP. Set "socket" to its ` +
          "path, usually /run/chrony/chronyd.sock, and let Node-RED's user write to it and to its folder." +
          (isReport ? ` From chrony 4.7 you can put "opencommands ${opened}" in chrony.conf instead.` : ""),
      );
    }
    case STATUS.noAccess:
      return new GnssError(
        "NOT_AUTHORISED",
        'Not authorised: chronyd takes no requests from this computer. Add a "cmdallow" line for it to chrony.conf.',
      );
    case STATUS.noSource:
      return noSuchSource(name);
    case STATUS.inactive:
      return new GnssError(
        "NO_CLIENT_LOG",
        'chronyd keeps no list of clients. Remove "noclientlog" from chrony.conf and restart it.',
      );
    case STATUS.invalid:
    case STATUS.badLength:
      return unsupported(query, "it does not know the request");
    default: {
      const hint = name === "makestep" ? " It cannot step the clock if it was started with -x." : "";
      return new GnssError(
        "REFUSED",
        `chronyd failed to do "${name}" (status ${status}).${hint} See its log.`,
      );
    }
  }
}

export function noSuchSource(command: string): GnssError {
  return new GnssError(
    "NO_SUCH_SOURCE",
    `chronyd has no NTP source that "${command}" applies to. Take an address from the sources report; ` +
      "reference clocks do not count.",
  );
}
