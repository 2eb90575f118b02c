import "../page";
import { byId } from "../dom";
import { followParser } from "../parsing";
import { followForm } from "../reloading";

const PARTS = ["progress", "sentences"];

followForm("filter", ...PARTS);
byId("filter").addEventListener("submit", (event) => event.preventDefault());
void followParser(...PARTS);
