/** For pages that have no script of their own. */

import "../page";
