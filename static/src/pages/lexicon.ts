import "../page";
import { editOwnEntry } from "../lexicon/form";
import { offerInstalling } from "../lexicon/install";
import { followForm } from "../live-parts";

followForm("lookup", "listing");
if (document.getElementById("installing")) offerInstalling();
if (document.getElementById("own-entry")) editOwnEntry();
