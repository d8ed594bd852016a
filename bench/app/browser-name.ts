/** In this order, since each browser also claims to be those after it. */
const TOKENS = {
  Edge: 'Edg',
  Opera: 'OPR',
  Firefox: 'Firefox',
  Chromium: 'Chrome',
  Safari: 'Version',
};
const SYSTEMS = {
  Android: 'Android',
  iOS: 'like Mac OS X',
  macOS: 'Macintosh',
  Windows: 'Windows',
  ChromeOS: 'CrOS',
  Linux: 'Linux',
};

/** Such as `Firefox 140 on Linux`. An unknown browser goes by its whole user agent. */
export function browserName(userAgent: string): string {
  const system = Object.entries(SYSTEMS).find(([, mark]) => userAgent.includes(mark))?.[0];
  for (const [name, token] of Object.entries(TOKENS)) {
    const version = new RegExp(`${token}/(\\d+)`).exec(userAgent)?.[1];
    if (version && system) return `${name} ${version} on ${system}`;
  }
  return userAgent;
}
