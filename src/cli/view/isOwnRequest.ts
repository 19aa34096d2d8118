import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import os from "node:os";

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIP(host) === 4 && host.startsWith("127."));
}

/**
 * Whether a request is for the server that listens on `host`, and from no page but its own. Any site can point a name of
 * its own at this machine, so of names only ours count. Any port does, since a tunnel may change it.
 */
export function isOwnRequest(headers: IncomingHttpHeaders, host: string): boolean {
  const asked = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/.exec(headers.host?.toLowerCase() ?? "");
  if (!asked) return false;
  const name = asked.at(1) ?? asked[2];
  const ourNames = [host, os.hostname(), `${os.hostname()}.local`].map((each) => each.toLowerCase());
  const isOurs = isLoopback(name) || (!isLoopback(host) && (isIP(name) !== 0 || ourNames.includes(name)));
  return isOurs && (headers.origin === undefined || headers.origin === `http://${asked[0]}`);
}
