/** A database whose data is on a server that speaks PostgreSQL's protocol. Loaded only for a postgres:// URL. */
export { RemoteDelegate } from './delegate.ts'
export { connectPool } from './pool.ts'
