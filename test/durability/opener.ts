/** A process or worker that tries to open a directory and write to it, says how that went, and closes nothing. */
import { parentPort } from 'node:worker_threads'
import { open } from '../../src/index.ts'

const outcome = await open(process.argv[2]).then(
  async (db) => {
    await db.exec('create table if not exists visit (n int); insert into visit values (1)')
    await (await db.session()).exec('begin; insert into visit values (2)')
    return 'opened'
  },
  (error) => error.code,
)
if (parentPort) parentPort.postMessage(outcome)
else process.stdout.write(outcome)
