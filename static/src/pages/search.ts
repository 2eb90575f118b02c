import "../page";
import { fetchAwaited } from "../deferred-parts";
import { prepareQuery, scrollToMatches } from "../search-box";

prepareQuery();
scrollToMatches();
if (document.getElementById("awaited")) void fetchAwaited();
