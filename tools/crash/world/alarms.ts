/** For `lib/platform/timers.ts`. A stopped service worker starts again at once here, so no alarm is needed. */
Object.assign(globalThis, {
  chrome: { alarms: { onAlarm: { addListener() {} }, async create() {} } },
})
