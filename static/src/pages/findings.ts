import "../page";
import { fetchAwaited } from "../deferred-parts";

void fetchAwaited();
