import "../page";
import { editOwnEntry } from "../lexicon/form";
import { offerInstalling } from "../lexicon/installing";
import { followForm } from "../reloading";

followForm("lookup", "listing");
if (document.getElementById("installing")) offerInstalling();
if (document.getElementById("own-entry")) editOwnEntry();
