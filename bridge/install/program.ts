/** The entry of `host.mjs`, the one file that `reins install` leaves for the browser to run. */
import { version } from '@/package.json'
import { homeFolder } from '../home'
import { startHost } from '../link/host'

if (process.argv[2] === '--version') console.log(version)
else await startHost({ home: homeFolder(), input: process.stdin, output: process.stdout })
