import "../page";
import { fetchAwaited } from "../deferred-parts";
import { prepareQuery, showWhatIsLit } from "../search/query";

prepareQuery();
showWhatIsLit();
if (document.getElementById("awaited")) void fetchAwaited();
