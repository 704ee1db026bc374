// The script of a worker thread, in Node or in a browser.
import { loadNodeThreads, serveTasks } from "../runners/thread.ts";
import { findTask } from "./tasks.ts";

// A browser drops messages that arrive before there is a listener, so nothing is awaited on that path.
if (!globalThis.process?.versions?.node) serveTasks(globalThis, findTask);
else loadNodeThreads().then((threads) => threads?.parentPort && serveTasks(threads.parentPort, findTask));
