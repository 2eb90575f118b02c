import "../page";
import { fetchAwaited } from "../awaiting";

void fetchAwaited();
