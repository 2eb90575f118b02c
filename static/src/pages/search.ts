import "../page";
import { fetchAwaited } from "../awaiting";
import { prepareQuery, showWhatIsLit } from "../search/query";

prepareQuery();
showWhatIsLit();
if (document.getElementById("awaited")) void fetchAwaited();
