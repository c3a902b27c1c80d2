import { Board, BOARD_SETTINGS } from "../../src/sentiboard/board";
import { SENTIBOARD } from "../shared/config-nodes";
import { defineConfigNode } from "../shared/define-node";

export = defineConfigNode(SENTIBOARD, {
  settings: BOARD_SETTINGS,
  create(context, settings) {
    const board = new Board(settings);
    context.onClose(() => board.close());
    return board;
  },
});
