/** Thrown by a plan for what this receiver or this link cannot do. The message is the reason. */
export class Refusal extends Error {}
