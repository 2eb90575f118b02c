import "../page";
import { byId } from "../dom";
import { followForm } from "../live-parts";
import { followParser } from "../parser-progress";

const PARTS = ["progress", "sentences"];

followForm("filter", ...PARTS);
byId("filter").addEventListener("submit", (event) => event.preventDefault());
void followParser(...PARTS);
