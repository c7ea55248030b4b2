/** `npm run sim -- --seeds 100000`: `furlong sim` on the working tree, with no build, and as fast as one. */
import { ROOT, runFrozen } from './support/frozen-command.ts'

process.exitCode = runFrozen(ROOT, ['sim', ...process.argv.slice(2)], 'inherit').status ?? 1
