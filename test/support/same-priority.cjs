// Preloaded into the threads and processes that tests start. errlogd lowers its worker threads' priority, which
// leaves them a tenth of a core when other programs keep the machine busy, and tests would then time out.
require('node:os').setPriority = () => undefined;
require('node:module').syncBuiltinESMExports();
