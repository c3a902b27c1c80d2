import { fileTemplate } from "../../../src/track/file-name";
import { readBy } from "../../shared/editor/validators";

export const fileName = readBy(fileTemplate);
