// Loaded into a node, so that a test can step that one process's wall clock: SIGUSR2 sets it back by an hour.
const now = Date.now;
process.on("SIGUSR2", () => {
  Date.now = () => now() - 3_600_000;
});
