import type { LayerEditor } from "./index";
import { textOnly } from "./text-only";

export const trees: LayerEditor = { ...textOnly };
