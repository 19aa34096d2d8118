type WhyNot = string | false | undefined;

/** The end of a skipped test's title, by which scripts/summary-reporter.js knows the reason. */
export const skipNote = (whyNot: WhyNot) => (whyNot ? ` [skipped: ${whyNot}]` : "");

/** `describe`, unless there is a reason not to. */
export const describeUnless = (whyNot: WhyNot) => (title: string, body: () => void) =>
  (whyNot ? describe.skip : describe)(title + skipNote(whyNot), body);
