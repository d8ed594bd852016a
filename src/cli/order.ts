/** Compares names with their numbers in numeric order: `2-b.md` comes before `10-a.md`. */
export const byNumber = new Intl.Collator('en', { numeric: true }).compare;
