/** One workload on one engine, in a process of its own. Prints its figures as JSON. */
import { ENGINES, isEngineName } from './engine.ts'
import { WORKLOADS } from './workloads/index.ts'

const [engineName = '', workloadName = '', directory = '', postgresPort] = process.argv.slice(2)
const workload = WORKLOADS[workloadName]
if (!isEngineName(engineName) || workload === undefined) throw new Error(`cannot run ${workloadName} on ${engineName}`)

const engine = await ENGINES[engineName]({ directory, clients: workload.clients, postgresPort: Number(postgresPort) })
console.log(JSON.stringify(await workload.run(engine)))
await engine.close()
