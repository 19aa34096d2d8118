import { type Command, InvalidArgumentError } from "commander";
import { wholeNumber } from "../simulation/options.ts";

export interface PageOptions {
  host: string;
  port?: number;
  open: boolean;
}

export interface ViewOptions extends PageOptions {
  robot?: string;
  config?: string;
}

/** Adds what `view` and `fly --view` have in common. */
export function withPageOptions(command: Command): Command {
  return command
    .option(
      "--host <address>",
      "where the page is served; 0.0.0.0 lets anyone on the network in",
      someHost,
      "127.0.0.1",
    )
    .option("--port <n>", "the page's port (default: any that is free)", wholeNumber(1, 65535))
    .option("--no-open", "print the page's address, and open no browser");
}

/** Node takes an empty host for every address. */
function someHost(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("Expected an address or a name of this computer.");
  return text;
}
