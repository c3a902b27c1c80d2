import { readDeviceRequest } from "../../cloudlocate/device-request";
import { positionAnswer, refusalAnswer } from "../../cloudlocate/service-answer";
import { asGnssError, GnssError, stoppedBefore } from "../../common/errors";
import type { Position } from "../../fix/position";
import type { Measurement } from "../locate";
import type { IncomingRequest, RequestHandler } from "./intake";

export interface Solver {
  solve(measurement: Measurement): Promise<Position>;
}

export interface CoreEvents {
  position(device: string, position: Position): void;
  refusal(device: string, error: GnssError): void;
}

/** Turns each request into a position or a refusal, for the flow and for the device. */
export class ServerCore implements RequestHandler {
  private isStopped = false;

  constructor(
    private readonly solver: Solver,
    readonly capacity: number,
    private readonly events: CoreEvents,
  ) {}

  async handle(request: IncomingRequest): Promise<void> {
    return this.finish(request, await this.solve(request).catch((cause: unknown) => asGnssError(cause)));
  }

  refuse(request: IncomingRequest, error: GnssError): Promise<void> {
    return this.finish(request, error);
  }

  private async finish(request: IncomingRequest, result: Position | GnssError): Promise<void> {
    if (this.isStopped) throw stoppedBefore("it had answered");
    const isRefusal = result instanceof GnssError;
    // Written first, since the flow may change the position that it is given.
    const text = JSON.stringify(isRefusal ? refusalAnswer(result) : positionAnswer(result));
    if (isRefusal) this.events.refusal(request.device, result);
    else this.events.position(request.device, result);
    await request.answer(text);
  }

  /** From now on a result might reach no other node, so no request counts as answered. */
  stop(): void {
    this.isStopped = true;
  }

  private async solve(request: IncomingRequest): Promise<Position> {
    const { device: name, payload, receivedAt, timeUncertainty } = request;
    const { body, time } = readDeviceRequest(payload);
    if (time !== undefined) return this.solver.solve({ body, time, name });
    return this.solver.solve({ body, time: receivedAt, name, ...(timeUncertainty && { timeUncertainty }) });
  }
}
