import { pathToFileURL } from "node:url";
import { openPage } from "../support/browser.ts";

/** Opens a report in a browser, where its player must start and follow a key, fetching nothing. */
export async function expectPlayer(report: string) {
  const { page, requests, errors } = await openPage(pathToFileURL(report).href);
  await page.getByRole("slider").press("End");
  await page.waitForSelector('[aria-valuenow]:not([aria-valuenow="0.00"])');
  await page.getByRole("slider").press("Home");
  await page.waitForSelector('[aria-valuenow="0.00"]');
  expect([requests.length, errors]).toEqual([1, []]);
}
