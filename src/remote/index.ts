/** A database whose data is on a server that speaks PostgreSQL's protocol. Loaded only for a postgres:// URL. */
export { RemoteBackend } from './backend.ts'
export { loadDriver } from './driver.ts'
export { connectPool } from './pool.ts'
