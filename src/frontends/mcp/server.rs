//! The answers to the protocol's requests, whatever carries them.

use std::path::Path;
use std::sync::Arc;

use mlshop_commands::Host;
use mlshop_estimators::Result;
use mlshop_estimators::wording::quoted;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, Implementation, ListResourcesResult, ListToolsResult,
    PaginatedRequestParams, ProgressNotificationParam, ReadResourceRequestParams,
    ReadResourceResponse, ReadResourceResult, ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler};
use tokio::sync::{Semaphore, mpsc};

use super::call::Call;
use super::root::Root;
use super::{Manual, resources, tools};

const MAX_CALLS: usize = 16;
/// The reports of progress that may wait for a slow client. Later ones are dropped.
const MAX_REPORTS: usize = 16;

const INSTRUCTIONS: &str = "Machine learning on the tables in one folder. Paths are relative to \
    it, and the resources list its files. Start with `describe`; `query` answers questions about \
    rows; `train` with `save` makes a model for `predict`, `evaluate` and `explain`.";

type Context = RequestContext<RoleServer>;
type Answer<T> = Result<T, ErrorData>;

#[derive(Clone)]
pub struct Server {
    root: Root,
    manual: Manual,
    /// Whether a result that is cut is also written to a file.
    saves_results: bool,
    calls: Arc<Semaphore>,
}

impl Server {
    pub fn new(root: &Path, manual: Manual, saves_results: bool) -> Result<Self> {
        let calls = Arc::new(Semaphore::new(MAX_CALLS));
        Ok(Self { root: Root::open(root)?, manual, saves_results, calls })
    }

    /// Does the work on a thread of its own, and meanwhile passes on its progress.
    async fn carry_out<T: Send + 'static>(
        &self,
        context: Context,
        work: impl FnOnce(Call) -> T + Send + 'static,
    ) -> Answer<T> {
        let permit = self.calls.clone().try_acquire_owned().map_err(|_| {
            let message = format!("{MAX_CALLS} calls are under way; try again when one has ended");
            ErrorData::internal_error(message, None)
        })?;
        let (listener, mut reports) = mpsc::channel(MAX_REPORTS);
        let call = Call::new(self.root.clone(), listener, move || context.ct.is_cancelled());
        let mut task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(call)
        });
        // The protocol wants a number that always grows, which no stage's own count does.
        let mut progress = 0.0;
        loop {
            let message = tokio::select! {
                biased;
                Some(message) = reports.recv() => message,
                result = &mut task => {
                    let bug = |_| ErrorData::internal_error("the call met a bug in mlshop", None);
                    return result.map_err(bug);
                }
            };
            if let Some(token) = context.meta.get_progress_token() {
                progress += 1.0;
                let report = ProgressNotificationParam::new(token, progress).with_message(message);
                // A client that has left needs no report.
                let _ = context.peer.notify_progress(report).await;
            }
        }
    }
}

impl ServerHandler for Server {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_resources().enable_tools().build())
            .with_server_info(Implementation::new("mlshop", env!("CARGO_PKG_VERSION")))
            .with_instructions(INSTRUCTIONS)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: Context,
    ) -> Answer<ListToolsResult> {
        Ok(ListToolsResult::with_all_items(tools::ALL.iter().map(|it| it.listing()).collect()))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: Context,
    ) -> Answer<CallToolResponse> {
        let Some(tool) = tools::ALL.iter().find(|tool| tool.name == request.name) else {
            let known = Vec::from_iter(tools::ALL.iter().map(|tool| tool.name)).join(", ");
            let name = quoted(&request.name);
            let message = format!("there is no tool {name}; the tools are {known}");
            return Err(ErrorData::invalid_params(message, None));
        };
        let (arguments, saves) = (request.arguments.unwrap_or_default(), self.saves_results);
        self.carry_out(context, move |call| tool.call(arguments, call, saves).into()).await
    }

    async fn list_resources(
        &self,
        _: Option<PaginatedRequestParams>,
        context: Context,
    ) -> Answer<ListResourcesResult> {
        let manual = self.manual;
        let list = move |call: Call| {
            ListResourcesResult::with_all_items(resources::list(&call.root, manual))
        };
        self.carry_out(context, list).await
    }

    async fn read_resource(
        &self,
        request: ReadResourceRequestParams,
        context: Context,
    ) -> Answer<ReadResourceResponse> {
        let manual = self.manual;
        let read = move |call: Call| match resources::read(&request.uri, &call, manual) {
            Ok(contents) => Ok(ReadResourceResult::new(vec![contents]).into()),
            Err(error) => {
                let (message, uri) =
                    (call.spell(error.message()), serde_json::json!({ "uri": request.uri }));
                Err(ErrorData::resource_not_found(message, Some(uri)))
            }
        };
        self.carry_out(context, read).await?
    }
}
