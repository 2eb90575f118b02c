import "../page";
import { byId } from "../dom";
import { adoptPictures } from "../editor/svg";

const form = byId<HTMLFormElement>("shown");
form.onchange = () => form.submit();
byId("print").onclick = () => print();
adoptPictures(document);
