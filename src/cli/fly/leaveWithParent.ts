// `bcbf fly` loads this into each node that it starts. If it is killed, their channel to it closes, and they end too.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
if (!process.connected) process.kill(process.pid, "SIGKILL");
