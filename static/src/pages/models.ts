import "../page";
import "../training";
import { fetchAwaited } from "../awaiting";
import { followParser } from "../parsing";

// A refused form is shown at the address that it was sent to, which cannot be fetched again.
history.replaceState(null, "", location.href.replace(/\/add$/, ""));
void fetchAwaited();
void followParser("progress", "roster").then((parsed) => (parsed ? fetchAwaited() : undefined));
