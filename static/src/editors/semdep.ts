import type { LayerEditor } from "./index";
import { textOnly } from "./text-only";

export const semdep: LayerEditor = { ...textOnly };
