/** For pages whose only script fetches a part that takes the server a while. */

import "../page";
import { fetchAwaited } from "../deferred-parts";

void fetchAwaited();
