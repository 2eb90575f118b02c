import "../page";
import { byId } from "../dom";
import { followForm, followParser } from "../live-parts";

const PARTS = ["progress", "sentences"];

followForm("filter", ...PARTS);
byId("filter").addEventListener("submit", (event) => event.preventDefault());
void followParser(...PARTS);
