/** The names by which RAISE and handlers know SQLSTATEs. */
import { CONDITIONS } from '../../../context/conditions.ts'
import { sqlError } from '../../../context/sql-error.ts'

/** Those of PostgreSQL's conditions that the engine does not raise itself. */
const OTHERS = `
  03000 sql_statement_not_yet_complete, 08000 connection_exception,
  08004 sqlserver_rejected_establishment_of_sqlconnection, 09000 triggered_action_exception,
  0B000 invalid_transaction_initiation, 0F000 locator_exception, 0L000 invalid_grantor, 0LP01 invalid_grant_operation,
  0P000 invalid_role_specification, 0Z000 diagnostics_exception, 2200B escape_character_conflict,
  22022 indicator_overflow, 22018 invalid_character_value_for_cast, 2200D invalid_escape_octet,
  22P06 nonstandard_use_of_escape_character, 22010 invalid_indicator_parameter_value,
  2202H invalid_tablesample_argument, 2202G invalid_tablesample_repeat, 2200G most_specific_type_mismatch,
  22002 null_value_no_indicator_parameter, 22026 string_data_length_mismatch, 22027 trim_error,
  22024 unterminated_c_string, 2200F zero_length_character_string, 22P01 floating_point_exception,
  2200L not_an_xml_document, 2200M invalid_xml_document, 2200N invalid_xml_content, 2200S invalid_xml_comment,
  2200T invalid_xml_processing_instruction, 22030 duplicate_json_object_key_value,
  22031 invalid_argument_for_sql_json_datetime_function, 22032 invalid_json_text, 22034 more_than_one_sql_json_item,
  22035 no_sql_json_item, 22037 non_unique_keys_in_a_json_object, 2203D too_many_json_array_elements,
  2203E too_many_json_object_members, 2203F sql_json_scalar_required,
  2203G sql_json_item_cannot_be_cast_to_target_type, 23P01 exclusion_violation,
  25002 branch_transaction_already_active, 25008 held_cursor_requires_same_isolation_level,
  25003 inappropriate_access_mode_for_branch_transaction, 25004 inappropriate_isolation_level_for_branch_transaction,
  25005 no_active_sql_transaction_for_branch_transaction, 25007 schema_and_data_statement_mixing_not_supported,
  2B000 dependent_privilege_descriptors_still_exist, 2F000 sql_routine_exception,
  2F003 prohibited_sql_statement_attempted, 39001 invalid_sqlstate_returned, 39P01 trigger_protocol_violated,
  39P02 srf_protocol_violated, 39P03 event_trigger_protocol_violated, 3B000 savepoint_exception,
  40000 transaction_rollback, 40002 transaction_integrity_constraint_violation, 40003 statement_completion_unknown,
  42000 syntax_error_or_access_rule_violation, 42P21 collation_mismatch, 42P22 indeterminate_collation,
  42P04 duplicate_database, 42P12 invalid_database_definition, 42P14 invalid_prepared_statement_definition,
  44000 with_check_option_violation, 53400 configuration_limit_exceeded, 57000 operator_intervention,
  57P03 cannot_connect_now, 57P04 database_dropped, 57P05 idle_session_timeout, 58000 system_error,
  58P02 duplicate_file, 72000 snapshot_too_old, F0000 config_file_error, F0001 lock_file_exists, HV000 fdw_error,
  HV005 fdw_column_name_not_found, HV002 fdw_dynamic_parameter_value_needed, HV010 fdw_function_sequence_error,
  HV021 fdw_inconsistent_descriptor_information, HV024 fdw_invalid_attribute_value, HV007 fdw_invalid_column_name,
  HV008 fdw_invalid_column_number, HV004 fdw_invalid_data_type, HV006 fdw_invalid_data_type_descriptors,
  HV091 fdw_invalid_descriptor_field_identifier, HV00B fdw_invalid_handle, HV00C fdw_invalid_option_index,
  HV00D fdw_invalid_option_name, HV090 fdw_invalid_string_length_or_buffer_length, HV00A fdw_invalid_string_format,
  HV009 fdw_invalid_use_of_null_pointer, HV014 fdw_too_many_handles, HV001 fdw_out_of_memory, HV00P fdw_no_schemas,
  HV00J fdw_option_name_not_found, HV00K fdw_reply_handle, HV00Q fdw_schema_not_found, HV00R fdw_table_not_found,
  HV00L fdw_unable_to_create_execution, HV00M fdw_unable_to_create_reply, HV00N fdw_unable_to_establish_connection,
  P0000 plpgsql_error, XX002 index_corrupted`

export function codeOfCondition(name: string): string {
  if (/^[0-9A-Z]{5}$/.test(name)) return name
  const code =
    Object.entries(CONDITIONS).find(([each]) => each === name)?.[1].code ??
    [...OTHERS.matchAll(/(\w+) (\w+)/g)].find(([, , each]) => each === name)?.[1]
  if (code === undefined) throw sqlError('undefined_object', `unrecognized exception condition "${name}"`)
  return code
}
